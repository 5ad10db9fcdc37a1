import { corporations } from './corporations.ts'
import { fetching } from './fetching.ts'
import { forms } from './forms.ts'
import { messages } from './messages.ts'
import { pages } from './pages.ts'

export const translations = { ru: { ...corporations, ...fetching, ...forms, ...messages, ...pages } }
