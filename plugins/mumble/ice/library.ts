import { createRequire } from 'node:module'
import type { Ice } from 'ice'

/** Ice has no public way to call an operation without generated code. Generated code calls this method. */
interface Invoker {
  _invoke<Result>(
    proxy: Ice.ObjectPrx,
    operation: string,
    mode: Ice.OperationMode,
    format: Ice.FormatType,
    context: Map<string, string>,
    write: ((output: Ice.OutputStream) => void) | null,
    read: ((reply: Reply) => Result) | null,
    exceptions: [],
    parameters: [],
  ): PromiseLike<Result>
}

export interface Reply {
  startReadParams(): Ice.InputStream
  endReadParams(): void
}

export type IceLibrary = typeof Ice & { readonly ObjectPrx: Invoker }

/**
 * `ice` is under the GPL, so Muster does not include it, and nothing loads it until this plugin is
 * configured.
 */
export function loadIce(): IceLibrary {
  const require = createRequire(import.meta.url)
  try {
    require.resolve('ice')
  } catch (error) {
    throw new Error(
      'The plugin "mumble" needs the npm package "ice", which does not come with Muster because it is under ' +
        'the GPL. Install it beside Muster: npm install ice@3.7',
      { cause: error },
    )
  }
  const loaded: { Ice: IceLibrary } = require('ice')
  return loaded.Ice
}
