import { once } from "node:events";
import { createConnection } from "node:net";
import { connect as connectTls, createSecureContext } from "node:tls";
import sasl from "pg/lib/crypto/sasl.js";
import passwords from "pg/lib/crypto/utils.js";
import { serialize } from "pg-protocol";
import { Parser } from "pg-protocol/dist/parser.js";

const HEADER_LENGTH = 5;
/** Making one takes longer than a login. */
const SHARED_CONTEXT = createSecureContext();

/**
 * A client that sends what it is told and hides nothing. A message is pg-protocol's object (`name`, `fields`, `text`,
 * `code`…), with its type letter as `type` and its bytes after the length as `body`.
 */
export class RawClient {
  /** The latest ParameterStatus values. */
  parameters = {};
  #parser = new Parser();
  #pieces = [];
  #buffered = 0;
  #needed = HEADER_LENGTH;
  #messages = [];
  #ended = false;
  #wake = () => {};

  constructor(socket, address) {
    this.socket = socket;
    this.address = address;
    socket.on("data", (piece) => this.#receive(piece));
    socket.on("error", () => {});
    socket.on("close", () => {
      this.#ended = true;
      this.#wake();
    });
  }

  /** Connects, and starts TLS if `ssl` is set. Sends no startup message. */
  static async open({ host, port, ssl }) {
    let socket = createConnection({ host, port, noDelay: true });
    await once(socket, "connect");
    if (ssl) {
      socket.write(serialize.requestSsl());
      const [answer] = await Promise.race([once(socket, "data"), once(socket, "close")]);
      if (String(answer) !== "S") throw new Error(`the server did not accept TLS: ${answer}`);
      socket = connectTls({ socket, ...(!ssl.ca && { secureContext: SHARED_CONTEXT }), ...ssl });
      await once(socket, "secureConnect");
    }
    return new RawClient(socket, { host, port, ssl });
  }

  /** Rejects with the server's ErrorResponse. */
  static async connect(options) {
    const client = await RawClient.open(options);
    try {
      await client.login(options);
      return client;
    } catch (error) {
      client.destroy();
      throw error;
    }
  }

  async login({ user, database, password, parameters }) {
    this.send(serialize.startup({ user, ...(database && { database }), ...parameters }));
    let scram;
    const replies = {
      authenticationCleartextPassword: () => serialize.password(password),
      authenticationMD5Password: async ({ salt }) =>
        serialize.password(await passwords.postgresMd5PasswordHash(user, password, salt)),
      authenticationSASL: ({ mechanisms }) => {
        scram = sasl.startSession(mechanisms);
        return serialize.sendSASLInitialResponseMessage(scram.mechanism, scram.response);
      },
      authenticationSASLContinue: async ({ data }) => {
        await sasl.continueSession(scram, password, data);
        return serialize.sendSCRAMClientFinalMessage(scram.response);
      },
      authenticationSASLFinal: ({ data }) => sasl.finalizeSession(scram, data),
    };
    for (let message = await this.next(); message?.type !== "Z"; message = await this.next()) {
      if (!message) throw new Error("the server closed the connection during the login");
      if (message.type === "E") throw message;
      if (message.type === "K") this.key = message;
      const reply = await replies[message.name]?.(message);
      if (reply) this.send(reply);
    }
  }

  /** Takes buffers, such as those of pg-protocol's `serialize`, and writes them at once. */
  send(...buffers) {
    this.socket.write(Buffer.concat(buffers));
  }

  /** The next message, or null once the server has closed the connection. */
  async next() {
    while (this.#messages.length === 0 && !this.#ended) {
      await new Promise((resolve) => {
        this.#wake = resolve;
      });
    }
    return this.#messages.shift() ?? null;
  }

  /** The messages up to and including one of that type, or up to the end of the connection. */
  async until(type = "Z") {
    const messages = [];
    for (let message = await this.next(); message; message = await this.next()) {
      messages.push(message);
      if (message.type === type) break;
    }
    return messages;
  }

  /**
   * A simple query. Never rejects: gives `{ columns, rows, tag, error, notices, copied, status }`, with values as text.
   * Of several statements it has the last one's rows.
   */
  query(sql, copyData = "") {
    this.send(serialize.query(sql));
    return this.#answer(copyData);
  }

  /** The same through the extended protocol, with parameters as text. */
  execute(sql, values = []) {
    const { parse, bind, describe, execute, sync } = serialize;
    const texts = values.map((value) => (value === null ? null : String(value)));
    this.send(parse({ text: sql }), bind({ values: texts }), describe({ type: "P" }), execute(), sync());
    return this.#answer("");
  }

  /** Rejects with the ErrorResponse. */
  async rows(sql, values) {
    const { rows, error } = await (values ? this.execute(sql, values) : this.query(sql));
    if (error) throw Object.assign(error, { sql });
    return rows;
  }

  async value(sql, values) {
    return (await this.rows(sql, values))[0]?.[0];
  }

  /** Sends a CancelRequest for this session, on a connection of its own. */
  async cancel() {
    const other = await RawClient.open({ ...this.address, ssl: false });
    other.send(serialize.cancel(this.key.processID, this.key.secretKey));
    await other.until();
  }

  async end() {
    this.socket.end(serialize.end());
    await this.until("none");
  }

  destroy() {
    this.socket.destroy();
  }

  async #answer(copyData) {
    const answer = { columns: undefined, rows: [], tag: undefined, error: undefined, notices: [] };
    const copied = [];
    const handlers = {
      T: ({ fields }) => Object.assign(answer, { columns: fields, rows: [] }),
      D: ({ fields }) => answer.rows.push(fields),
      C: ({ text }) => Object.assign(answer, { tag: text }),
      E: (error) => Object.assign(answer, { error }),
      N: (notice) => answer.notices.push(notice),
      G: () => this.send(serialize.copyData(Buffer.from(copyData)), serialize.copyDone()),
      d: ({ body }) => copied.push(body),
    };
    let message = await this.next();
    for (; message && message.type !== "Z"; message = await this.next()) handlers[message.type]?.(message);
    if (!message) answer.error ??= Object.assign(new Error("the server closed the connection"), { code: "lost" });
    return { ...answer, copied: Buffer.concat(copied), status: message?.status };
  }

  #receive(piece) {
    this.#pieces.push(piece);
    this.#buffered += piece.length;
    if (this.#buffered < this.#needed) return;
    let bytes = Buffer.concat(this.#pieces);
    for (;;) {
      this.#needed = bytes.length < HEADER_LENGTH ? HEADER_LENGTH : 1 + bytes.readUInt32BE(1);
      if (bytes.length < this.#needed) break;
      this.#decode(bytes.subarray(0, this.#needed));
      bytes = bytes.subarray(this.#needed);
    }
    this.#pieces = [bytes];
    this.#buffered = bytes.length;
    this.#wake();
  }

  #decode(frame) {
    const type = String.fromCharCode(frame[0]);
    const record = (message) => {
      if (type === "S") this.parameters[message.parameterName] = message.parameterValue;
      // The parser gives one shared object for each kind of message without a body.
      const own = message instanceof Error ? message : { ...message };
      this.#messages.push(
        Object.defineProperties(own, { type: { value: type }, body: { value: frame.subarray(HEADER_LENGTH) } }),
      );
    };
    // pg-protocol does not know NegotiateProtocolVersion.
    if (type === "v") record({ name: "negotiateProtocolVersion" });
    else this.#parser.parse(frame, record);
  }
}
