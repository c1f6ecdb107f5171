// Wavefront OBJ. Only its vertices and its faces are read.
import { damaged, join, unsupported } from "../bytes.js";
import { MeshBuilder, type StoredMesh } from "./builder.js";
import { linesOfThree, numberAt, wordsOf } from "./text.js";

export function readObj(bytes: Uint8Array): StoredMesh {
  const mesh = new MeshBuilder("OBJ");
  let shortFace: number | undefined;
  for (const [words, line] of wordsOf(bytes)) {
    shortFace = undefined;
    // Windows prints what is no number as 1.#QNAN, 1.#IND or 1.#INF, in which the sign starts no comment.
    const comment = words.findIndex((word) => word.includes("#") && !/^[+-]?1\.#[A-Z]/i.test(word));
    if (comment >= 0) words.splice(comment, Infinity, ...words[comment].split("#", 1).filter(Boolean));
    if (words[0] === "v") for (let i = 1; i <= 3; i++) mesh.positions.push(numberAt("OBJ", words[i], line));
    else if (words[0] === "surf") throw unsupported("The OBJ file holds curved surfaces. Export it as polygons.");
    else if (words[0] === "call") throw unsupported("The OBJ file calls another file. Export it as one file.");
    else if (words[0] === "f" || words[0] === "fo") {
      const vertex = (word: string): number => {
        const index = numberAt("OBJ", word.split("/", 1)[0], line);
        if (index === 0 || index < -mesh.vertices) throw damaged("OBJ", `line ${line} uses the vertex ${index}`);
        return index < 0 ? mesh.vertices + index : index - 1;
      };
      if (words.length < 4) shortFace = line;
      mesh.addFace(words.slice(1).map(vertex));
    }
  }
  // A face of one or two vertices has no area and is left out, unless it shows that the file was cut short.
  if (shortFace && ![10, 13].includes(bytes[bytes.length - 1]))
    throw damaged("OBJ", `it ends within the face on line ${shortFace}`);
  return mesh.finish(false);
}

/** With 17 digits nothing is rounded. */
export function writeObj({ positions, indices }: StoredMesh, title: string, digits: number): Uint8Array {
  const vertices = linesOfThree("v", positions, (x) => (digits < 17 ? Number(x.toPrecision(digits)) : x));
  return join([`# ${title}\n`, ...vertices, ...linesOfThree("f", indices, (index) => index + 1)]);
}
