import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'
import { BerReader, BerWriter, Client, PagedResultsControl, PresenceFilter, ProtocolOperation } from 'ldapts'
import { expect, onTestFinished, test } from 'vitest'
import { searchInPages } from '../../../plugins/ldap/paged-search.ts'

/** Searches a stand-in that sends these pages, because slapd cannot be made to send an empty page with a cookie. */
async function searchPages(pages: string[][]) {
  const server = createServer((socket) => {
    socket.on('data', (request: Buffer) => {
      const reader = new BerReader(request)
      reader.readSequence()
      const messageId = reader.readInt()!
      if (reader.peek() !== ProtocolOperation.LDAP_REQ_SEARCH) return
      const index = Number(/page-(\d+)/.exec(request.toString('latin1'))?.[1] ?? 0)

      const writer = new BerWriter()
      const writeSequence = (tag: number | undefined, writeContent = () => {}) => {
        writer.startSequence(tag)
        writeContent()
        writer.endSequence()
      }
      for (const dn of pages[index]!) {
        writeSequence(undefined, () => {
          writer.writeInt(messageId)
          writeSequence(ProtocolOperation.LDAP_RES_SEARCH_ENTRY, () => {
            writer.writeString(dn)
            writeSequence(undefined)
          })
        })
      }
      const cookie = Buffer.from(index + 1 < pages.length ? `page-${index + 1}` : '')
      writeSequence(undefined, () => {
        writer.writeInt(messageId)
        writeSequence(ProtocolOperation.LDAP_RES_SEARCH, () => {
          writer.writeEnumeration(0)
          writer.writeStringArray(['', ''])
        })
        writeSequence(ProtocolOperation.LDAP_CONTROLS, () =>
          new PagedResultsControl({ value: { size: 0, cookie } }).write(writer),
        )
      })
      socket.write(writer.buffer)
    })
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const client = new Client({ url: `ldap://127.0.0.1:${(server.address() as AddressInfo).port}` })
  onTestFinished(async () => {
    await client.unbind()
    server.close()
  })
  const filter = new PresenceFilter({ attribute: 'cn' })
  // The plugin's connections are open before they search. This search opens the test's.
  await client.search('o=org', { filter })
  return (await searchInPages(client, 'o=org', { filter }, 2)).map(({ dn }) => dn)
}

test('a paged search goes on after an empty page, but not for ever', async () => {
  expect(await searchPages([[], ['cn=a', 'cn=b'], [], [], ['cn=c'], []])).toEqual(['cn=a', 'cn=b', 'cn=c'])
  await expect(searchPages(Array.from({ length: 1100 }, () => []))).rejects.toThrow('1000 empty pages')
})
