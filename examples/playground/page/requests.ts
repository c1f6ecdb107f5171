// Hands requests to the worker, one at a time, and asks for the further frames of a motion.
import type { Reply, Request } from "../messages.js";

interface Listener {
  /** The reply to a request. It is stale if a later request is waiting. */
  onReply(reply: Reply, request: Request, isStale: boolean): void;
  /** The requests that have yet to show their first frame. */
  onWork(requests: Request[]): void;
  onFailure(): void;
}

/** Whether a request opens or saves a file, which no later one would make up for. */
export const isErrand = ({ file, download }: Request): boolean => Boolean(file ?? download);

export class Requests {
  private readonly worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
  private sent: Request | undefined;
  private waiting: Request[] = [];

  constructor(private readonly listener: Listener) {
    this.worker.onerror = (): void => {
      listener.onWork([]);
      listener.onFailure();
    };
    this.worker.onmessage = ({ data: reply }: MessageEvent<Reply>): void => {
      const request = this.sent as Request;
      const receive = (): void => {
        const isStale = this.waiting.length > 0;
        if (!isStale && "isLast" in reply && !reply.isLast) this.waiting.push({ ...request, restart: false });
        this.send();
        listener.onReply(reply, request, isStale);
      };
      // A motion keeps the pace of the screen, and rests in a hidden tab. A download does not wait for either.
      if ([request, ...this.waiting].some(isErrand)) receive();
      else requestAnimationFrame(receive);
    };
  }

  /** Takes the place of any request that is waiting, other than an errand. So a slow frame skips the changes during it. */
  add(request: Request): void {
    this.waiting = [...this.waiting.filter(isErrand), request];
    if (this.sent) this.report();
    else this.send();
  }

  private send(): void {
    this.sent = this.waiting.shift();
    if (this.sent) this.worker.postMessage(this.sent);
    this.report();
  }

  private report(): void {
    this.listener.onWork([...(this.sent?.restart ? [this.sent] : []), ...this.waiting]);
  }
}
