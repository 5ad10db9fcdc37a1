/** Why a message did not go. It is logged, so it never quotes a party that has seen the link. */
export interface Failure {
  readonly reason: string
  /** Whether trying again would only get the same answer. */
  readonly isPermanent: boolean
}
