import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { createConnection } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { describe, test } from "node:test";
import pg from "pg";
import { serialize } from "pg-protocol";
import { hashPassword } from "../../dist/server/scram-keys.js";
import { RawClient, useServer } from "../support/index.js";
import { reconfigure } from "./helpers.js";

const config = {
  users: { alice: "alice123", hashed: await hashPassword("secret"), wide: "ｐaß\u00adword" },
  rate_limit: { max_failed_attempts: 0 },
};
const { server } = await useServer({ login: false, config });

const open = (ssl = { rejectUnauthorized: false }) => RawClient.open({ host: server.host, port: server.port, ssl });
const certificateFile = () => join(server.dir, "certs/server.crt");

function packet(code, text = "") {
  const bytes = Buffer.from(`12345678${text}`);
  bytes.writeInt32BE(bytes.length, 0);
  bytes.writeInt32BE(code, 4);
  return bytes;
}

/** The error that the server closes the connection with. */
async function lastWords(client) {
  const { severity, code, message } = (await client.until("none")).at(-1);
  return [severity, code, message];
}

describe("before the login", () => {
  test("a plain connection is refused", async () => {
    const client = await open(false);
    client.send(serialize.startup({ user: "alice" }));
    assert.deepEqual(await lastWords(client), ["FATAL", "28000", "SSL/TLS connection required"]);
  });

  test("GSS encryption is declined, and TLS can follow", async () => {
    const socket = createConnection(server.port, server.host);
    socket.write(packet(80_877_104));
    assert.equal(String(await once(socket, "data")), "N");
    socket.write(serialize.requestSsl());
    assert.equal(String(await once(socket, "data")), "S");
    socket.destroy();
  });

  test("bytes sent ahead of the TLS handshake are refused", async () => {
    const client = await open(false);
    client.send(serialize.requestSsl(), serialize.startup({ user: "alice" }));
    assert.deepEqual(await lastWords(client), ["FATAL", "08P01", "received unencrypted data after SSL request"]);
  });

  test("a client of protocol 3.2 is offered 3.0", async () => {
    const client = await open();
    client.send(packet(0x30002, "user\0alice\0_pq_.future\0on\0\0"));
    const [offer, request] = await client.until("R");
    assert.deepEqual([offer.type, offer.body.toString("latin1")], ["v", "\0\x03\0\0\0\0\0\x01_pq_.future\0"]);
    assert.deepEqual(request.mechanisms, ["SCRAM-SHA-256-PLUS", "SCRAM-SHA-256"]);
    client.destroy();
  });

  test("a malformed start is a quick FATAL", async () => {
    const startup = serialize.startup({ user: "alice" });
    const cases = [
      [[Buffer.from("GET / HTTP/1.1\r\n\r\n")], "08P01"],
      [[packet(0x20000)], "0A000"],
      [[packet(0x30000, "database\0x\0\0")], "28000"],
      [[serialize.requestSsl()], "08P01"],
      [[startup, serialize.query("SELECT 1")], "08P01"],
      [[startup, Buffer.from("p\x10\0\0\0")], "08P01"],
      [[startup, serialize.sendSASLInitialResponseMessage("PLAIN", "x")], "08P01"],
      [[startup, serialize.sendSASLInitialResponseMessage("SCRAM-SHA-256", "nonsense")], "08P01"],
      [[startup, serialize.sendSASLInitialResponseMessage("SCRAM-SHA-256", "y,,n=,r=abc")], "28000"],
    ];
    for (const [messages, code] of cases) {
      const client = await open();
      client.send(...messages);
      assert.deepEqual((await lastWords(client)).slice(0, 2), ["FATAL", code]);
    }
  });
});

describe("the self-signed certificate", () => {
  test("names this machine, and its key is private", () => {
    const certificate = new X509Certificate(readFileSync(certificateFile()));
    assert.ok(
      certificate.checkHost("localhost") && certificate.checkHost(hostname()) && certificate.checkIP("127.0.0.1"),
    );
    assert.equal(statSync(join(server.dir, "certs/server.key")).mode & 0o777, 0o600);
  });

  test("can be verified, and a login bound to it", async () => {
    const ssl = { ca: readFileSync(certificateFile()) };
    const client = new pg.Client({ ...server.clientOptions("alice"), ssl, enableChannelBinding: true });
    let mechanism;
    client.connection.on("authenticationSASLContinue", () => {
      mechanism = client.saslSession.mechanism;
    });
    await client.connect();
    await client.end();
    assert.equal(mechanism, "SCRAM-SHA-256-PLUS");
  });
});

describe("passwords", () => {
  test("an unknown user gets a salt like anyone's, and the same one each time", async () => {
    const challenge = async (user) => {
      const client = await open();
      client.send(
        serialize.startup({ user }),
        serialize.sendSASLInitialResponseMessage("SCRAM-SHA-256", "n,,n=,r=abc"),
      );
      await client.next();
      const { data } = await client.next();
      client.destroy();
      assert.match(data, /^r=abc[^,]{24},s=[^,]{24},i=4096$/);
      return data.split(",")[1];
    };
    assert.equal(await challenge("nobody"), await challenge("nobody"));
    assert.notEqual(await challenge("nobody"), await challenge("alice"));
  });

  test("a password outside ASCII is normalised as clients normalise it", async () => {
    assert.equal(await (await server.connect("wide")).value("SELECT current_user"), "wide");
  });

  test("20 first logins at once all succeed", async () => {
    const logIn = async () => (await server.connect("hashed", { password: "secret" })).value("SELECT 1");
    assert.deepEqual(await Promise.all(Array.from({ length: 20 }, logIn)), Array(20).fill("1"));
  });

  const requests = {
    "scram-sha-256": "authenticationSASL",
    md5: "authenticationMD5Password",
    password: "authenticationCleartextPassword",
  };
  for (const [method, request] of Object.entries(requests)) {
    test(`auth_method ${method} takes the right password only`, async () => {
      await reconfigure(server, { ...config, auth_method: method });
      const client = await open();
      client.send(serialize.startup({ user: "alice" }));
      assert.equal((await client.next()).name, request);
      client.destroy();

      await server.connect("alice");
      await server.connect("hashed", { password: "secret" });
      const wrong = { alice: "alice1234", hashed: config.users.hashed, nobody: "alice123", "../alice": "alice123" };
      for (const [user, password] of Object.entries(wrong)) {
        const message = `password authentication failed for user "${user}"`;
        await assert.rejects(server.connect(user, { password }), { severity: "FATAL", code: "28P01", message });
      }
    });
  }
});
