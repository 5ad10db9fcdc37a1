// Reads the built packages. Run as `npm run api-report`, it rewrites the committed reports.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { findPackageJSON } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { packageRoot } from '../../server/platform/package-root.ts'

export const SDK = join(packageRoot, 'sdk')
export const manifest = JSON.parse(readFileSync(join(SDK, 'package.json'), 'utf8'))

function configure(entryPoint: string, files: string[], folder: string): ExtractorConfig {
  const packageJsonFullPath = findPackageJSON('.', entryPoint)!
  const compilerOptions = { module: 'nodenext', lib: ['esnext'], types: ['node'], skipLibCheck: true }
  // The SDK's report also shows its helper types, which nobody can import. The other entry points use the SDK's types
  // without exporting them again.
  const isSdk = entryPoint === join(SDK, 'dist/index.d.ts')
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath,
    configObject: {
      projectFolder: dirname(packageJsonFullPath),
      mainEntryPointFilePath: entryPoint,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files } },
      apiReport: {
        enabled: true,
        reportFileName: 'report',
        reportFolder: folder,
        reportTempFolder: folder,
        includeForgottenExports: isSdk,
      },
      dtsRollup: { enabled: true, untrimmedFilePath: join(folder, 'rollup.d.ts') },
      messages: {
        extractorMessageReporting: {
          'ae-forgotten-export': { logLevel: 'warning' as any, addToApiReportFile: isSdk },
        },
      },
    },
  })
}

/** For each declaration file, its API report and all of its types in one file. They share one compilation. */
export function extractApis(entryPoints: string[]): { report: string; rollup: string }[] {
  const folder = mkdtempSync(join(tmpdir(), 'muster-api-'))
  const read = (name: string) => readFileSync(join(folder, name), 'utf8')
  try {
    const configs = entryPoints.map((entryPoint) => configure(entryPoint, entryPoints, folder))
    const compilerState = CompilerState.create(configs[0]!)
    return configs.map((config) => {
      Extractor.invoke(config, {
        compilerState,
        localBuild: true,
        messageCallback: (message) => void (message.handled = true),
      })
      return { report: read('report.api.md'), rollup: read('rollup.d.ts') }
    })
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** For each entry point of the SDK: where its report belongs, and what it should say. */
export function apiReports() {
  const entries = Object.entries<string>(manifest.exports)
  const apis = extractApis(entries.map(([, entry]) => join(SDK, entry.replace(/\.js$/, '.d.ts'))))
  return entries.map(([subpath], index) => ({
    path: join(SDK, 'api', `${subpath.replace('./', '').replace('.', 'sdk')}.api.md`),
    text: apis[index]!.report,
  }))
}

/** The same for `muster-auth/testing`. */
export const serverTestingReport = () => ({
  path: join(packageRoot, 'server/testing/testing.api.md'),
  text: extractApis([join(packageRoot, 'dist/server/testing/index.d.ts')])[0]!.report,
})

if (import.meta.main) {
  for (const { path, text } of [...apiReports(), serverTestingReport()]) writeFileSync(path, text)
}
