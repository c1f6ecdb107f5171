// The tags of a TIFF file that bear on its values or its place, and that are warned of instead of obeyed.
import { show } from "../check.js";
import type { Page, Tag } from "./tiff-directory.js";

const MAKERS: [Tag, string][] = [
  ["zeissLsm", "Zeiss LSM"],
  ["zeissSem", "Zeiss SEM"],
  ["fluoView", "FluoView"],
  ["fei", "FEI"],
  ["microManager", "Micro-Manager"],
];

/** For a file that has no description which is read. */
export function ignoredNotes(page: Page): string | undefined {
  const maker = page.text("software").startsWith("SI.") ? "ScanImage" : MAKERS.find(([tag]) => page.count(tag))?.[1];
  return maker && `the file's ${maker} notes are ignored. Check the spacing, and that its pages are slices.`;
}

export function ignoredTags(page: Page, isOnMap: boolean): (string | false)[] {
  const isInverted = page.number("photometric") === 0 && (page.number("bitsPerSample") ?? 1) > 1;
  const scalings = page.text("gdalNotes").matchAll(/role="(scale|offset)"[^<>]{0,99}>([^<]{1,40})</g);
  const isScaled = [...scalings].some(([, role, value]) => Number(value) !== Number(role === "scale"));
  return [
    isInverted &&
      !page.text("description").startsWith("ImageJ=") &&
      "the file shows 0 as white, but its values are read as they are stored.",
    (isScaled || page.count("gelScale") > 0) && "the file's scaling of its values is ignored, so they are as stored.",
    page.count("noData") > 0 &&
      `the file marks missing data with ${show(page.text("noData"))}, which is read like any other value.`,
    !isOnMap && page.count("geoTiePoints") + page.count("geoScale") > 0 && "the file's place on the map is ignored.",
    Boolean(page.number("xPosition") || page.number("yPosition")) && "the picture's position on its page is ignored.",
  ];
}
