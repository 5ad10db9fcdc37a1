/** The version that `Meta.getVersion` reports. */
export interface Version {
  readonly major: number
  readonly minor: number
  readonly patch: number
}

export const formatVersion = ({ major, minor, patch }: Version): string => `${major}.${minor}.${patch}`

const isAtLeast = (version: Version, major: number, minor: number, patch = 0) =>
  (version.major - major || version.minor - minor || version.patch - patch) >= 0

/** Says how this version differs from 1.3. docs/mumble.md describes the differences. */
export function getQuirks(version: Version) {
  // Mumble 1.6 has a rewritten database layer.
  const hasNewDatabase = isAtLeast(version, 1, 6)
  return {
    /** A connected client has the field `version2`. */
    hasLongClientVersion: isAtLeast(version, 1, 4, 287),
    clearsPasswordOnRename: hasNewDatabase,
    /**
     * A stored rule refers to a stored group, and not to a name. So Mumble exits when it saves a rule about a
     * group that does not exist, and saving a channel deletes other channels' stored rules about its groups.
     */
    linksRulesToGroups: hasNewDatabase,
    /** A virtual server's setting can be stored empty, and the ini file's value then applies. */
    ignoresEmptySettings: hasNewDatabase,
    mayCountServersFromZero: hasNewDatabase,
  }
}
