/** `npm run kernel` compiles this folder's AssemblyScript into src/types/rows/kernel-bytes.ts. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

export const OUTPUT = new URL("../src/types/rows/kernel-bytes.ts", import.meta.url);

const FOLDER = fileURLToPath(new URL(".", import.meta.url));
const OPTIONS = "-O3 --runtime stub --noAssert --use abort= --enable simd --outFile kernel.wasm".split(" ");

/** V8 inlines no WebAssembly. AssemblyScript's decorator for it stands in a comment, as the formatter refuses it. */
function readFile(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, "utf8").replaceAll(/^\/\/ @inline$/gm, "@inline") : null;
}

export async function compileKernel() {
  let binary;
  const writeFile = (_name, contents) => {
    binary = Buffer.from(contents);
  };
  const { error, stderr } = await asc.main(["index.ts", "--baseDir", FOLDER, ...OPTIONS], { readFile, writeFile });
  if (error) throw new Error(stderr.toString());
  const lines = binary.toString("base64").match(/.{1,120}/g);
  return `// Generated from wasm/ by \`npm run kernel\`.\nexport const KERNEL_BASE64: string = \`\n${lines.join("\n")}\n\`;\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(OUTPUT, await compileKernel());
