// The tables of resident memory.
import type { MemoryUse } from "./fresh.js";
import { fresh, heading, ms, row } from "./harness.js";

export function weigh(): void {
  heading("Memory beyond input and output", "Time", "Peak, bytes a node", "After the call");
  for (const order of [2, 4]) {
    const { peak, kept, milliseconds } = fresh<MemoryUse>("memory", 512, order);
    row(`512³ Float32, order ${order}`, ms(milliseconds), peak.toFixed(2), kept.toFixed(2));
  }
  heading("Resident MB after each quarter of", "1", "2", "3", "4");
  row("10,000 calls, and 1,000 fronts and flows that are dropped", ...fresh<string[]>("churn"));
}
