import { deburr } from 'es-toolkit'

const toSearchKey = (text: string) =>
  deburr(text.normalize('NFKC')).toLowerCase().replaceAll(/[‘’]/g, "'").replaceAll(/\s+/g, ' ').trim()

/** Searches a list in the browser. Like the server's search, it ignores case and accents. */
export const matchesSearch = (name: string, search: string): boolean =>
  toSearchKey(name).includes(toSearchKey(search))
