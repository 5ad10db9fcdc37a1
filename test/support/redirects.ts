import { buildMutation } from '../../server/testing/client.ts'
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

  /** Calls a mutation that starts a flow, and returns the URL in this field of its payload. */
  async function beginRedirect(name: string, input: object, field: string): Promise<string> {
    const { data, response } = await api().request(buildMutation(name, input, field), { input })
    storeCookies(response)
    return data[name][field]
  }

  return {
    cookies,
    api,
    visit,
    beginRedirect,
    /** Starts to link an identity, and returns the URL at the backend's site. */
    beginLink: (backend: string) => beginRedirect('beginIdentityLink', { backend }, 'url'),
    /** Comes back from the other site, and returns the code of the error, if any. */
    comeBack: async (callback: string) => new URL(await visit(callback)).searchParams.get('error'),
    me: async (selection = '') => (await api().query(`{ me { id username ${selection} } }`)).me,
  }
}
