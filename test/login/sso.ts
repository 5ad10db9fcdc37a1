import { defineBackend, definePlugin, type Identity } from '@muster-auth/sdk'
import { createBrowser } from '../support/redirects.ts'
import type { TestServer } from '../support/server.ts'

/** A backend whose site vouches for whatever identity a test puts into the parameter `code`. It is never fetched. */
export const sso = definePlugin({
  id: 'sso',
  backends: [
    defineBackend({
      id: 'sso',
      redirect: {
        begin: ({ callbackUrl, state }) =>
          `https://sso.invalid/?${new URLSearchParams({ callbackUrl, state })}`,
        complete: (parameters) => JSON.parse(parameters.get('code') ?? 'null'),
      },
    }),
  ],
})

/** A browser that logs in through `sso`. */
export function createSsoBrowser(server: TestServer, cookies?: Map<string, string>) {
  const browser = createBrowser(server, cookies)
  /** Where the other site sends the browser back to. */
  function returnUrl(departure: string, identity: Identity | null) {
    const { callbackUrl, state } = Object.fromEntries(new URL(departure).searchParams)
    return `${callbackUrl}?${new URLSearchParams({ state: state!, code: JSON.stringify(identity) })}`
  }
  const depart = (next = '') => browser.visit(`${server.url}/auth/sso/login?${new URLSearchParams({ next })}`)
  const arrive = (departure: string, identity: Identity | null) =>
    browser.comeBack(returnUrl(departure, identity))

  return {
    ...browser,
    returnUrl,
    depart,
    arrive,
    logIn: async (identity: Identity | null) => arrive(await depart(), identity),
    link: async (identity: Identity) => arrive(await browser.beginLink('sso'), identity),
  }
}
