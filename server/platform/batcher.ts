import DataLoader from 'dataloader'

/** Keeps the DataLoaders of one operation, or the DataLoaders that all operations share. */
export class Batcher {
  readonly #loaders = new Map<unknown, unknown>()
  readonly #reads = new Set<Promise<unknown>>()

  getLoader<Key, Value, Context>(
    batch: (keys: readonly Key[], context: Context) => Promise<readonly Value[]>,
    context: Context,
  ): DataLoader<Key, Value> {
    // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- each function maps to a loader of its types
    let loader = this.#loaders.get(batch) as DataLoader<Key, Value> | undefined
    if (!loader) {
      loader = new DataLoader((keys) => batch(keys, context), {
        // Data can change during one operation, as in a list of mutations or in a subscription.
        cache: false,
        batchScheduleFn: (dispatch) => this.#dispatchAfterReads(dispatch),
      })
      this.#loaders.set(batch, loader)
    }
    return loader
  }

  /** Makes batches wait for this read, so that the rows of several lists end up in one batch. */
  async gather<Result>(read: Promise<Result>): Promise<Result> {
    this.#reads.add(read)
    try {
      return await read
    } finally {
      this.#reads.delete(read)
    }
  }

  #dispatchAfterReads(dispatch: () => void): void {
    setImmediate(() => {
      if (this.#reads.size === 0) dispatch()
      else void Promise.allSettled(this.#reads).then(() => this.#dispatchAfterReads(dispatch))
    })
  }
}
