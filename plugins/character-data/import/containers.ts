/** EVE allows only a few levels. The limit ends a cycle in damaged data. */
const MAX_DEPTH = 20

/** Returns the outermost container of an asset, or the asset itself if it lies in none. */
export function findOutermost<Asset>(asset: Asset, getContainer: (asset: Asset) => Asset | undefined): Asset {
  let outermost = asset
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const container = getContainer(outermost)
    if (!container) break
    outermost = container
  }
  return outermost
}
