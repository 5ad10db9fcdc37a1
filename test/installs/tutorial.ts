// Follows docs/tutorial.md as a reader does, in one shell.
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { runForOutput, spawnMuster, waitUntilReady } from '../support/cli.ts'
import { findFreePorts } from '../support/ports.ts'
import { env, SEED } from './support.ts'

const BLOCK = /(?:as `(?<file>[^`]+)`:\n\n)?```(?<language>\w+)\n(?<code>.*?)```/gs

export async function openTutorial(clone: string) {
  const [port] = await findFreePorts(1)
  const page = (await readFile(join(clone, 'docs', 'tutorial.md'), 'utf8')).replaceAll('4000', String(port))
  const sections = page.split(/^## /m).filter((section) => section.includes('```'))

  // Each block runs in a shell of its own, which takes over the folder, variables and functions of the last.
  const state = join(clone, '..', 'shell')
  // A plain `npm install`, which is that of the plugin's project, starts with a seed.
  await writeFile(state, `npm() { [ "$*" != install ] || '${SEED}'; command npm "$@"; }`)
  const shell = (script: string) => ({
    cwd: clone,
    env,
    command: ['bash', '-ec', `. "$0"\n${script}`, state],
  })
  const runInShell = (code: string) =>
    runForOutput([], shell(`${code}\n{ export -p; declare -f; printf 'cd %q' "$PWD"; } > "$0"`))
  const last = { code: '', output: '' }

  async function expectOutput(text: string) {
    // A plain GET is repeated, since what it shows may be the work of the background.
    const read = /^curl .*\n$/.test(last.code) ? () => runInShell(last.code) : () => last.output
    for (const line of text.trim().split('\n')) await expect.poll(read, { interval: 200 }).toContain(line)
  }

  async function step({ file, language, code = '' }: Record<string, string | undefined>) {
    if (file) await runInShell(`cat > ${file} <<'END'\n${code}END`)
    else if (language === 'text') await expectOutput(code)
    else if (language !== 'sh') throw new Error(`The tutorial does not say where this goes:\n${code}`)
    else if (code.endsWith('&\n')) await startInBackground(code)
    else Object.assign(last, { code, output: await runInShell(code) })
  }

  /** With job control, as at a terminal. When its input closes, the job gets what `kill %1` would send it. */
  async function startInBackground(code: string) {
    const job = spawnMuster(
      [],
      shell(`set -m\n${code}job=$!\n(read -r || kill -- -$job) &> /dev/null &\nwait $job`),
    )
    onTestFinished(async () => {
      job.child.stdin.end()
      await job.ended
    })
    await waitUntilReady(job)
  }

  return {
    /** Follows the next sections, which must have these titles. */
    follow: async (...titles: string[]) => {
      for (const title of titles) {
        const section = sections.shift()!
        expect(section.split('\n', 1)).toEqual([title])
        for (const { groups } of section.matchAll(BLOCK)) await step(groups!)
      }
    },
    unread: sections,
  }
}
