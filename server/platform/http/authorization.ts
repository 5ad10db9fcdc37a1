// Reads the value of the Authorization header, which a WebSocket's client may also send in `connectionParams`.

/** Every API token starts with this. */
export const TOKEN_PREFIX = 'muster_'

export const parseBearerToken = (authorization = ''): string | undefined =>
  /^Bearer(?: +|$)(.*)$/is.exec(authorization)?.[1]?.trim()

/**
 * A gateway may add a bearer token of its own to every request, also to one that a page of another site has made. So
 * a token that is not Muster's is dropped, and the request is treated in every way as if it had none.
 */
export const dropGatewayToken = (authorization: string | undefined): string | undefined =>
  parseBearerToken(authorization)?.startsWith(TOKEN_PREFIX) === false ? undefined : authorization

const findProperties = (object: unknown, name: string): unknown[] =>
  typeof object === 'object' && object !== null
    ? Object.entries(object).flatMap(([key, value]) => (key.toLowerCase() === name ? [value] : []))
    : []

/** Finds an API token in `authorization` or in `headers.authorization`, with or without the word "Bearer". */
export function readSocketAuthorization(connectionParams: unknown): string | undefined {
  const token = [connectionParams, ...findProperties(connectionParams, 'headers')]
    .flatMap((object) => findProperties(object, 'authorization'))
    .filter((value) => typeof value === 'string')
    .map((value) => parseBearerToken(value) ?? value.trim())
    .find((value) => value.startsWith(TOKEN_PREFIX))
  return token && `Bearer ${token}`
}
