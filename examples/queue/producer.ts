// producer.ts REDIS_URL SOURCE TARGET OPTIONS_AS_JSON: queues a job for each chunk that is not done.
import { resolve } from "node:path";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { prepareZarrDistance } from "isofront/zarr";

const [url, from, to, options] = process.argv.slice(2);
if (options === undefined) {
  console.error(`Usage: producer.ts redis://HOST SOURCE TARGET '{"mask": true, "band": 8}'`);
  process.exit(1);
}
// Every worker must see both folders at these paths.
const [source, target] = [resolve(from), resolve(to)];
const { chunks, pending } = await prepareZarrDistance(source, target, JSON.parse(options));

const connection = new Redis(url);
const queue = new Queue(process.env.QUEUE ?? "isofront", { connection });
const opts = { attempts: 3, backoff: { type: "exponential", delay: 1000 }, removeOnComplete: true };
for (let first = 0; first < pending.length; first += 1000) {
  await queue.addBulk(
    pending.slice(first, first + 1000).map((index) => ({ name: "chunk", data: { source, target, index }, opts })),
  );
}
console.log(`Queued ${pending.length} of ${chunks} chunks.`);
await queue.close();
await connection.quit();
