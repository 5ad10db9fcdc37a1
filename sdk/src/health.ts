/** How one thing that a plugin depends on is doing. */
export interface HealthCheck {
  readonly name: string
  readonly isHealthy: boolean
  /** For admins, in plain text: what is wrong, or how old the data is. No secrets. */
  readonly message: string
}
