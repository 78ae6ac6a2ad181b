import { RawClient } from "./raw-client.js";

/** What the server under test and real PostgreSQL have in common. Each supplies `port`, `tls` and `passwordOf`. */
export class Endpoint {
  host = "127.0.0.1";
  #clients = [];

  /** Options for node-postgres and postgres.js. */
  clientOptions(user = "postgres", database = user) {
    const ssl = this.tls && { rejectUnauthorized: false };
    return { host: this.host, port: this.port, user, password: this.passwordOf(user), database, ssl };
  }

  url(user = "postgres", database = user) {
    const [name, password, path] = [user, this.passwordOf(user), database].map(encodeURIComponent);
    return `postgresql://${name}:${password}@${this.host}:${this.port}/${path}?sslmode=${this.tls ? "require" : "disable"}`;
  }

  /** A logged-in `RawClient`. `options` takes `database`, `password`, and `parameters` for the startup message. */
  async connect(user = "postgres", options = {}) {
    const client = await RawClient.connect({ ...this.clientOptions(user), ...options });
    this.#clients.push(client);
    return client;
  }

  closeClients() {
    for (const client of this.#clients.splice(0)) client.destroy();
  }
}
