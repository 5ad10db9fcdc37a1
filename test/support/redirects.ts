import { Client } from './client.ts'

/** A browser for logins by redirect. It keeps several cookies, and follows no redirect by itself. */
export function createBrowser({ url }: { url: string }, cookies = new Map<string, string>()) {
  const cookie = () => [...cookies].map((pair) => pair.join('=')).join('; ')
  const api = () => new Client(url, { cookie: cookie() })

  function storeCookies(response: Response) {
    for (const header of response.headers.getSetCookie()) {
      const [name, value] = header.split(';', 1)[0]!.split('=')
      if (value) cookies.set(name!, value)
      else cookies.delete(name!)
    }
    return response
  }

  /** Returns where the browser is sent next. */
  async function visit(target: string) {
    const headers = { cookie: cookie(), 'sec-fetch-site': 'cross-site' }
    return storeCookies(await fetch(target, { redirect: 'manual', headers })).headers.get('location')!
  }

  /** Starts to link an identity, and returns the URL at the backend's site. */
  async function beginLink(backend: string): Promise<string> {
    const { data, response } = await api().request(
      'mutation ($backend: String!) { beginIdentityLink(input: { backend: $backend }) { url } }',
      { backend },
    )
    storeCookies(response)
    return data.beginIdentityLink.url
  }

  return {
    cookies,
    api,
    visit,
    beginLink,
    /** Comes back from the other site, and returns the code of the error, if any. */
    comeBack: async (callback: string) => new URL(await visit(callback)).searchParams.get('error'),
    me: async (selection = '') => (await api().query(`{ me { id username ${selection} } }`)).me,
  }
}
