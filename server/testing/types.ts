import type { BackendContext, Character, Plugin, ServiceUser } from '@muster-auth/sdk'
import type { MusterConfig } from '../config.ts'
import type { ImportReport } from '../import/report.ts'
import type { TestClient } from './client.ts'
import type { TestClock } from './clock.ts'

/** What `startServer` takes. It reads neither a configuration file nor the environment. */
export interface TestServerOptions {
  /** As in `muster.config.ts`. By default the port is any free one, and smart groups are not swept by schedule. */
  readonly config?: MusterConfig
  /** A database to use, and to leave as it is afterwards. By default, a new PostgreSQL that ends with the server. */
  readonly databaseUrl?: string | undefined
  /** Where the clock starts. By default, the present. */
  readonly now?: Date
  /** Starts in trial mode, in which nothing goes out. The mutation `goLive` ends it. */
  readonly trial?: boolean | undefined
}

/** A user to make. */
export interface TestUserFields {
  /** Unique on the server. `root` is taken. */
  readonly username: string
  /** Counts as verified. */
  readonly email?: string
  /** In E.164. Counts as verified. */
  readonly phone?: string
  /** For the `login` mutation. `as` needs none. */
  readonly password?: string
  /** From `buildCharacter` of `@muster-auth/sdk/testing`. The first is the main. */
  readonly characters?: readonly Character[]
  /** By their full names, such as `services.wiki.access`. */
  readonly permissions?: readonly string[]
}

/** A line of the server's log. */
export interface LogEntry {
  /** `debug`, `info`, `warn` or `error`. */
  readonly level: string
  /** The message. */
  readonly msg: string
  /** Its details, such as `plugin` and `err`. */
  readonly [detail: string]: unknown
}

/** A real server on loopback, with its background work running. `await using` stops it. */
export interface TestServer extends AsyncDisposable {
  /** Such as `http://127.0.0.1:41234`. */
  readonly url: string
  /** Acts as the superuser `root`, who has no characters. */
  readonly admin: TestClient
  /** The server's time. */
  readonly clock: TestClock
  /** What the server and its plugins have logged so far. Errors that are hidden from callers are here. */
  readonly logs: readonly LogEntry[]
  /** A new client who is not logged in. */
  readonly anonymous: () => TestClient
  /** A new client with an API token of the named user. */
  readonly as: (username: string) => Promise<TestClient>
  /** Makes a user, and gives them with all their facts, as the conformance suites take them. */
  readonly createUser: (fields: TestUserFields) => Promise<ServiceUser>
  /**
   * Does what `muster import allianceauth` does, with the path of an export or with its rows, and gives the report as
   * `--format json` does. Among rows, an `auth.user` needs only a `username`. There must be at least one.
   */
  readonly importAllianceAuth: (
    fileOrRows:
      | string
      | readonly { readonly model: string; readonly pk?: unknown; readonly fields: object }[],
    options?: { readonly isDryRun?: boolean; readonly isCompletion?: boolean },
  ) => Promise<ImportReport>
  /** The real context of a running plugin, given by itself or by its id. */
  readonly contextOf: (plugin: Plugin | string) => BackendContext
  /**
   * Waits until handlers, jobs, smart groups and services have done all that is due. Work that has failed and waits
   * for its retry is not due. Rejects after `timeoutMs`, 30,000 by default, and names what is still busy.
   */
  readonly settled: (timeoutMs?: number) => Promise<void>
  /** Stops the server and its PostgreSQL, and deletes its folder. Calling it again does nothing. */
  readonly stop: () => Promise<void>
}
