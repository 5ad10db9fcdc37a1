import { readFile } from 'node:fs/promises'
import { extname } from 'node:path'

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.woff2': 'font/woff2',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.webp': 'image/webp',
}

const ENCODINGS = [
  { name: 'br', suffix: '.br' },
  { name: 'gzip', suffix: '.gz' },
]

const getContentType = (path: string) =>
  CONTENT_TYPES[extname(path).toLowerCase()] ?? 'application/octet-stream'

/** Returns the location of a file in the build output of the browser app. */
export const resolveBuiltFile = (path: string): URL => new URL(import.meta.resolve(`#console/${path}`))

export const notFound = (): Response => new Response('Not found. The API is at /graphql.\n', { status: 404 })

function acceptsEncoding({ headers }: Request, encoding: string): boolean {
  const offers = headers.get('accept-encoding')?.toLowerCase().replaceAll(' ', '').split(',') ?? []
  return offers.some((offer) => offer.split(';', 1)[0] === encoding && !/;q=0(\.0*)?$/.test(offer))
}

/**
 * Serves a script, stylesheet or font. The file name contains a hash of the content, so browsers may cache it
 * forever.
 */
export async function serveAsset(request: Request, name: string): Promise<Response> {
  const [, extension] = /^[\w-]+(?:\.[\w-]+)*\.(js|css|woff2)$/.exec(name) ?? []
  if (!extension) return notFound()
  const encoding =
    extension === 'woff2' ? undefined : ENCODINGS.find((each) => acceptsEncoding(request, each.name))
  const content = await readFile(resolveBuiltFile(`console/assets/${name}${encoding?.suffix ?? ''}`)).catch(
    (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT' && error.code !== 'ENAMETOOLONG') throw error
    },
  )
  if (!content) return notFound()
  return new Response(content, {
    headers: {
      'content-type': getContentType(name),
      'content-length': String(content.length),
      'cache-control': 'public, max-age=31536000, immutable',
      vary: 'accept-encoding',
      ...(encoding && { 'content-encoding': encoding.name }),
    },
  })
}

export async function serveLogo(path: string | undefined): Promise<Response> {
  return new Response(await readFile(path ?? resolveBuiltFile('logo.svg')), {
    headers: {
      'content-type': getContentType(path ?? 'logo.svg'),
      'cache-control': 'public, max-age=3600',
      // An SVG file that is opened by itself could otherwise run scripts as this site.
      'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    },
  })
}
