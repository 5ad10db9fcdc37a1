#!/usr/bin/env node
// The `muster` command. Plain JavaScript, because it must load on a Node that is too old for the rest.
import { spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { constants } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const REQUIRED_MAJOR = 24
const main = new URL('../../dist/server/cli/main.js', import.meta.url)

/** The binary of the optional dependency `node`, if it was installed. */
function bundledNode() {
  try {
    const manifest = createRequire(import.meta.url).resolve('node/package.json')
    const binary = join(dirname(manifest), 'bin', process.platform === 'win32' ? 'node.exe' : 'node')
    return existsSync(binary) ? binary : undefined
  } catch {
    return undefined
  }
}

/** @param {string} node */
function handOver(node) {
  // The channel closes when this process dies, even by SIGKILL, and tells the child to follow.
  const child = spawn(node, [fileURLToPath(main), ...process.argv.slice(2)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  })
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
    process.on(signal, () => child.kill(signal))
  }
  child.on('exit', (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code))
}

if (Number.parseInt(process.versions.node, 10) >= REQUIRED_MAJOR) {
  await import(main.href)
} else {
  const node = bundledNode()
  if (node) {
    handOver(node)
  } else {
    console.error(
      `Muster needs Node ${REQUIRED_MAJOR}, and this is ${process.version}. Upgrade Node, or install Muster ` +
        'again with optional dependencies and install scripts allowed, so that it brings its own.',
    )
    process.exitCode = 1
  }
}
