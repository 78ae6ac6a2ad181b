import type { Socket } from "node:net";
import type { DatabaseTarget } from "../../config/index.js";
import { endsWithin } from "../../server/index.js";
import type { Session } from "../../session/start.js";
import { note } from "../link.js";
import type { Departure } from "../protocol.js";

/** The longest that a database's sessions and logins are held, waiting for the rest of them to come to a stop. */
const GATHER_MS = 1000;

/** A database that a worker owns, and its sessions there. They can only leave together, since one process has the file. */
export class Tenancy {
  readonly sessions = new Map<Session, Socket>();
  /** Logins are turned away meanwhile; the control plane brings them again. */
  isGathering = false;

  constructor(readonly target: DatabaseTarget) {}

  /** Closing it loses its tables. */
  get isVolatile(): boolean {
    return this.target.file === undefined && this.target.lake === undefined;
  }

  /**
   * Sends every session back to the control plane, or none. With `force`, those that cannot move are ended.
   * After true, it stays closed to logins.
   */
  async evacuate(force: boolean): Promise<boolean> {
    const sessions = [...this.sessions.keys()];
    if (this.isGathering || (!force && sessions.some((session) => this.isVolatile || isUnlikelyToStop(session)))) {
      return false;
    }
    this.isGathering = true;
    const stopped = new Set<Session>();
    const stop = (session: Session) => Promise.race([session.pause().then(() => stopped.add(session)), session.done]);
    const movable = this.isVolatile ? [] : sessions;
    if (!(await endsWithin(GATHER_MS, Promise.all(movable.map(stop)))) && !force) {
      for (const session of sessions) session.resume();
      this.isGathering = false;
      return false;
    }
    await Promise.all(
      Array.from(this.sessions, ([session, link]) => {
        if (stopped.has(session)) return sendOff(session, link);
        session.terminate();
        return session.done;
      }),
    );
    return true;
  }
}

/** Saves holding up the others for nothing. */
function isUnlikelyToStop(session: Session): boolean {
  const { state, transactionStart, queryStart } = session.activity();
  return (
    session.pinned || (state !== "idle" && Date.now() - (transactionStart ?? queryStart ?? Date.now()) > GATHER_MS)
  );
}

/** Resolves when the session has let go of the database. Its last note does not wait for a client that is slow to read. */
async function sendOff(session: Session, link: Socket): Promise<void> {
  link.allowHalfOpen = true;
  const { state, unread } = await session.detach();
  const input = [unread];
  const finish = () => link.end(note({ state, unread: Buffer.concat(input).toString("base64") } satisfies Departure));
  if (link.readableEnded) return void link.destroy();
  link.on("data", (chunk) => input.push(chunk)).once("end", finish);
  link.resume().write(note());
}
