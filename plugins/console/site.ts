export const PORTRAIT_HOST = 'https://images.evetech.net'

/** The operator's settings that the browser app needs. The server embeds them in the page as JSON. */
export interface Site {
  readonly name: string
  readonly portraits: boolean
  readonly pages: Readonly<Partial<Record<'login' | 'register' | 'forgotPassword', string>>>
}
