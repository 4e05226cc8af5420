import { z } from 'zod'
import type { Tool } from './define-tool.js'

export type PropertySchema = {
  type: 'string' | 'integer' | 'boolean'
  description?: string
  enum?: string[]
  minimum?: number
  maximum?: number
}

export type InputSchema = { type: 'object'; properties: Record<string, PropertySchema>; required?: string[] }

export type PublishedTool = {
  name: string
  title: string
  description: string
  inputSchema: InputSchema
  outputSchema?: Tool['output']
  annotations: { title: string; readOnlyHint: boolean; destructiveHint: boolean; openWorldHint: boolean }
}

/** A tool as clients see it. */
export function publish({ name, title, description, schema, output, saves }: Tool): PublishedTool {
  const { properties = {}, required } = z.toJSONSchema(schema, { io: 'input' })
  const generated = Object.entries(properties as Record<string, PropertySchema>)
  const portable = generated.map(([key, property]) => [key, portableKeywords(property)])
  return {
    name,
    title,
    description,
    inputSchema: { type: 'object', properties: Object.fromEntries(portable), ...(required && { required }) },
    ...(output && { outputSchema: output }),
    annotations: { title, readOnlyHint: !saves, destructiveHint: false, openWorldHint: false },
  }
}

/** Every other keyword of JSON Schema breaks some client. */
function portableKeywords({ type, description, enum: choices, minimum, maximum }: PropertySchema): PropertySchema {
  return {
    type,
    ...(description !== undefined && { description }),
    ...(choices && { enum: choices }),
    ...(minimum !== undefined && { minimum }),
    ...(maximum !== undefined && maximum < Number.MAX_SAFE_INTEGER && { maximum }),
  }
}
