// All the work is done here, so that the page never waits for it.
import { type Frame, messageOf, type Reply, type Request } from "../messages.js";
import { distance } from "./distance.js";
import { flow } from "./flow.js";
import { offset } from "./mesh.js";
import { schemes } from "./schemes.js";

let frames: Iterator<Frame> | undefined;

self.onmessage = ({ data: request }: MessageEvent<Request>): void => {
  let reply: Reply;
  try {
    if (request.restart || !frames) frames = { distance, mesh: offset, schemes, flow }[request.view](request);
    reply = frames.next().value;
  } catch (error) {
    reply = { error: messageOf(error) };
  }
  self.postMessage(reply);
};
