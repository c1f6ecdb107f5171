// Knows a .vdb file, for the readers of other formats too.
import { startsWith, unsupported } from "../bytes.js";

export const VDB_MAGIC = " BDV\0\0\0\0";

export function refuseVdb(start: Uint8Array): void {
  if (!startsWith(start, VDB_MAGIC)) return;
  throw unsupported(
    "The file is a .vdb of OpenVDB. Read it with readLevelSet, whose result has toField and toMesh. " +
      "The commands info, contour and render take it by the ending .vdb.",
  );
}
