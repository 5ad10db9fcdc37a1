import { createContext } from 'react'

/** Asks the user to prove again who they are. The promise tells whether they did. */
export const ConfirmLoginContext = createContext(async () => false)
