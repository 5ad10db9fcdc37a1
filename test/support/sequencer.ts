import { partition } from 'es-toolkit'
import { BaseSequencer, type TestSpecification } from 'vitest/node'

/** These files are short but take long. In a fresh clone Vitest goes by size, and would leave them for the end. */
const SLOW = /\/test\/(installs\/|access\/matrix|faults\/|smart-groups\/convergence)/

export class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    // oxlint-disable-next-line unicorn/no-array-sort -- this is the sequencer's method, not an array's
    return partition(await super.sort(files), ({ moduleId }) => SLOW.test(moduleId)).flat()
  }
}
