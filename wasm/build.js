/** `npm run kernel` compiles this folder's AssemblyScript into src/types/rows/kernel-bytes.ts. */
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

export const OUTPUT = new URL("../src/types/rows/kernel-bytes.ts", import.meta.url);

export async function compileKernel() {
  let binary;
  const options = [
    "-O3",
    "--runtime",
    "stub",
    "--noAssert",
    "--use",
    "abort=",
    "--enable",
    "simd",
    "--outFile",
    "kernel.wasm",
  ];
  const { error, stderr } = await asc.main(
    ["index.ts", "--baseDir", fileURLToPath(new URL(".", import.meta.url)), ...options],
    {
      writeFile(_name, contents) {
        binary = Buffer.from(contents);
      },
    },
  );
  if (error) throw new Error(stderr.toString());
  const lines = binary.toString("base64").match(/.{1,120}/g);
  return `// Generated from wasm/ by \`npm run kernel\`.\nexport const KERNEL_BASE64: string = \`\n${lines.join("\n")}\n\`;\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(OUTPUT, await compileKernel());
