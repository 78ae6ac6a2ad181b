import { freePort, Program } from "../../support/processes.js";
import { pythonEnvironment } from "../install.js";

/** moto's S3 on a free port, with one bucket. It takes any key. */
export async function startS3(bucket) {
  const env = { ...process.env, ...(await pythonEnvironment("moto", ["moto[s3]==5.2.1", "flask", "flask-cors"])) };
  const port = await freePort();
  const program = new Program("python3", ["-m", "moto.server", "--host", "127.0.0.1", "--port", String(port)], { env });
  const url = `http://127.0.0.1:${port}/${bucket}`;
  const created = () =>
    fetch(url, { method: "PUT" }).then(
      ({ ok }) => ok,
      () => false,
    );
  await program.until(created, "the bucket was made");
  return {
    port,
    async keys() {
      const listing = await (await fetch(url)).text();
      return Array.from(listing.matchAll(/<Key>(.*?)<\/Key>/g), ([, key]) => key);
    },
    stop: () => program.stop("SIGKILL"),
  };
}
