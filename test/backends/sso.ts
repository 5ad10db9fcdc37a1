import { defineBackend, definePlugin, type Identity } from '@muster-auth/sdk'
import { Client } from '../support/client.ts'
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

/** Keeps several cookies, and follows no redirect by itself. */
export function browserAt({ url }: TestServer, cookies = new Map<string, string>()) {
  const cookie = () => [...cookies].map((pair) => pair.join('=')).join('; ')
  function keep(response: Response) {
    for (const header of response.headers.getSetCookie()) {
      const [name, value] = header.split(';', 1)[0]!.split('=')
      if (value) cookies.set(name!, value)
      else cookies.delete(name!)
    }
    return response
  }
  async function visit(target: string) {
    const headers = { cookie: cookie(), 'sec-fetch-site': 'cross-site' }
    return keep(await fetch(target, { redirect: 'manual', headers })).headers.get('location')!
  }
  /** Where the other site sends the browser back to. */
  function returnUrl(departure: string, identity: Identity | null) {
    const { callbackUrl, state } = Object.fromEntries(new URL(departure).searchParams)
    return `${callbackUrl}?${new URLSearchParams({ state: state!, code: JSON.stringify(identity) })}`
  }
  const api = () => new Client(url, { cookie: cookie() })
  const depart = (next = '') => visit(`${url}/auth/sso/login?${new URLSearchParams({ next })}`)
  async function departToLink(): Promise<string> {
    const { data, response } = await api().request(
      'mutation { beginIdentityLink(input: { backend: "sso" }) { url } }',
    )
    keep(response)
    return data.beginIdentityLink.url
  }
  /** Returns the code of the error, if any. */
  const arrive = async (departure: string, identity: Identity | null) =>
    new URL(await visit(returnUrl(departure, identity))).searchParams.get('error')

  return {
    cookies,
    visit,
    returnUrl,
    api,
    depart,
    departToLink,
    arrive,
    logIn: async (identity: Identity | null) => arrive(await depart(), identity),
    link: async (identity: Identity) => arrive(await departToLink(), identity),
    me: async (selection = '') => (await api().query(`{ me { id username ${selection} } }`)).me,
  }
}
