import * as grpc from "@grpc/grpc-js";
import { RecordBatchStreamWriter, tableFromIPC } from "apache-arrow";
import { decode, encode, pack, unpack, unwrap } from "../../dist/flight/messages.js";
import { encapsulated, splitMessages } from "../../dist/types/arrow/ipc.js";

const SERVICE = "/arrow.flight.protocol.FlightService/";
const same = (bytes) => bytes;

export const basic = (user, password) => `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;

/** A Flight SQL client with a connection of its own. The ADBC driver's tests check the messages that both sides share. */
export class FlightClient {
  constructor(port, headers = { authorization: basic("postgres", "postgres") }) {
    const credentials = grpc.credentials.createSsl(null, null, null, { rejectUnauthorized: false });
    this.channel = new grpc.Client(`127.0.0.1:${port}`, credentials, {
      "grpc.use_local_subchannel_pool": 1,
      "grpc.enable_http_proxy": 0,
      "grpc.ssl_target_name_override": "localhost",
      "grpc-node.flow_control_window": 4 * 1024 * 1024,
    });
    this.headers = headers;
  }

  /** Every method can be called as one that streams both ways. */
  open(method, requests) {
    const metadata = new grpc.Metadata();
    for (const [name, value] of Object.entries(this.headers)) metadata.set(name, value);
    const call = this.channel.makeBidiStreamRequest(SERVICE + method, same, same, metadata);
    call.on("metadata", (received) => {
      this.received = received.getMap();
    });
    for (const request of requests) call.write(request);
    return call.end();
  }

  call(method, ...requests) {
    return this.open(method, requests).toArray();
  }

  async handshake() {
    await this.call("Handshake");
    this.headers = { authorization: this.received.authorization };
    return this;
  }

  async info(name, message) {
    return (await this.call("GetFlightInfo", encode("FlightDescriptor", { command: pack(name, message) })))[0];
  }

  ticketOf(info) {
    return unwrap(decode("FlightInfo", info).endpoints[0]);
  }

  async fetch(info) {
    const messages = (await this.call("DoGet", this.ticketOf(info))).map((bytes) => decode("FlightData", bytes));
    const table = tableFromIPC(Buffer.concat(messages.map(encapsulated)));
    return table.toArray().map((row) => row.toArray());
  }

  async get(name, message = {}) {
    return this.fetch(await this.info(name, message));
  }

  query(query, transactionId) {
    return this.get("CommandStatementQuery", { query, transactionId });
  }

  putRequest(name, message) {
    return encode("FlightData", { descriptor: encode("FlightDescriptor", { command: pack(name, message) }) });
  }

  async put(name, message, table) {
    const data = table ? splitMessages(Buffer.from(RecordBatchStreamWriter.writeAll(table).toUint8Array(true))) : [];
    const [result] = await this.call(
      "DoPut",
      this.putRequest(name, message),
      ...data.map((each) => encode("FlightData", each)),
    );
    return unwrap(result);
  }

  async update(query, transactionId) {
    return decode("DoPutUpdateResult", await this.put("CommandStatementUpdate", { query, transactionId })).recordCount;
  }

  /** Gives the handle in the action's result, if it has one. */
  async action(type, message) {
    const body = message && pack(`Action${type}Request`, message);
    const [result] = await this.call("DoAction", encode("Action", { type, body }));
    return type.startsWith("Begin") || type.startsWith("Create")
      ? unpack(`Action${type}Result`, unwrap(result)).handle
      : undefined;
  }

  close() {
    this.channel.close();
  }
}

/** For `assert.rejects`. */
export function failure(status, sqlstate) {
  return (error) => error.code === grpc.status[status] && error.metadata.get("sqlstate")[0] === sqlstate;
}
