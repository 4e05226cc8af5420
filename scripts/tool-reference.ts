// Writes docs/tools.md from the tool definitions.
import { writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { TOOLSETS } from '../src/core/product.js'
import type { Tool } from '../src/tools/define-tool.js'
import { publish } from '../src/tools/publish.js'
import { TOOLS } from '../src/tools/registry.js'

const INTRODUCTION = `# Tools

<!-- Written by "npm run docs:tools". Change the tool, not this page. -->

Every tool only reads, except that \`render_mermaid\` saves its picture in a served folder. [Using the tools](using-tools.md) shows what comes back.`

export function toolReference(): string {
  const sections = TOOLSETS.filter((toolset) => TOOLS.some((tool) => tool.toolset === toolset)).flatMap((toolset) => [
    `## Toolset \`${toolset}\``,
    ...TOOLS.filter((tool) => tool.toolset === toolset).map(describeTool),
  ])
  return `${[INTRODUCTION, ...sections].join('\n\n')}\n`
}

function describeTool(tool: Tool): string {
  const { name, description, inputSchema } = publish(tool)
  const rows = Object.entries(inputSchema.properties).map(([argument, { type, description: meaning = '' }]) => {
    const required = inputSchema.required?.includes(argument) ? 'yes' : ''
    return `| \`${argument}\` | ${type} | ${required} | ${meaning.replace(/[*|]/g, '\\$&')} |`
  })
  return [
    `### \`${name}\``,
    '',
    description,
    '',
    '| Argument | Type | Required | Meaning |',
    '|---|---|---|---|',
    ...rows,
  ].join('\n')
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(new URL('../docs/tools.md', import.meta.url), toolReference())
