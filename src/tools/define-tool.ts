import { z } from 'zod'
import type { ToolContext } from '../access/context.js'
import type { GuardedRepository } from '../access/repositories.js'
import { splitAncestry } from '../core/ancestry.js'
import type { RepositoryName } from '../core/links.js'
import type { Toolset } from '../core/product.js'
import { owner, repo } from './arguments.js'
import type { Document, Output, Results } from './output.js'

export interface ToolDefinition<Shape extends z.ZodRawShape> {
  readonly name: string
  readonly toolset: Toolset
  readonly title: string
  readonly description: string
  /** Set if the tool saves a file, and so is not read-only. */
  readonly saves?: boolean
  readonly input: Shape
  /** The JSON Schema of a structured result. */
  readonly output?: { readonly type: 'object'; readonly [keyword: string]: unknown }
  run(args: z.output<z.ZodObject<Shape>>, context: ToolContext): Promise<Output | Results | Document>
}

export type Arguments = Readonly<Record<string, unknown>>

export interface Tool extends Omit<ToolDefinition<z.ZodRawShape>, 'input' | 'run'> {
  readonly schema: z.ZodObject
  /** `args` must have come from `schema`. */
  run(args: Arguments, context: ToolContext): Promise<Output | Results | Document>
}

export function defineTool<Shape extends z.ZodRawShape>({ input, ...definition }: ToolDefinition<Shape>): Tool {
  return { ...definition, schema: z.object(input) } as Tool
}

type RepositoryToolDefinition<Shape extends z.ZodRawShape> = Omit<ToolDefinition<Shape>, 'run'> & {
  run(args: z.output<z.ZodObject<Shape>>, repository: GuardedRepository, context: ToolContext): Promise<Output>
}

/** Defines a tool about one repository. It gets the arguments `owner` and `repo`, and `run` gets what they name. */
export function defineRepositoryTool<Shape extends z.ZodRawShape>({
  input,
  run,
  ...definition
}: RepositoryToolDefinition<Shape>): Tool {
  const open = async (args: RepositoryName & Parameters<typeof run>[0], context: ToolContext): Promise<Output> =>
    run(args, await context.repositories.open(args, refsAmong(args)), context)
  return { ...definition, schema: z.object({ owner, repo, ...input }), run: open } as Tool
}

/** The lease asks for these at once, which saves a second one. */
function refsAmong({ ref, base, head, branch, number }: Arguments): string[] {
  const named = [ref, base, head, branch, number && `refs/pull/${number}/head`]
  return named.flatMap((value) => (typeof value === 'string' ? splitAncestry(value).base : []))
}
