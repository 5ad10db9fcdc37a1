import type { Site } from '../../site.ts'

export const site: Site = JSON.parse(document.querySelector('meta[name=site]')?.getAttribute('content') ?? '')

/** This is empty unless the server's `publicUrl` has a path. */
export const BASE_PATH = new URL(document.baseURI).pathname.slice(0, -1)
