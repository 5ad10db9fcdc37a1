import { createRequire } from 'node:module'
import type * as PhoneLibrary from 'libphonenumber-js'

const require = createRequire(import.meta.url)

/** Loads libphonenumber-js on first use. It uses `require`, because the schemas that call it are synchronous. */
export const loadPhoneLibrary = (): typeof PhoneLibrary => require('libphonenumber-js')
