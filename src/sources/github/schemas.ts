// The parts of GitHub's replies that are used.
import { z } from 'zod'

const objectId = z.string().regex(/^[0-9a-f]{40,64}$/)
const target = z.object({ sha: objectId, type: z.string() })

export const repository = z.object({
  id: z.number(),
  full_name: z.string().regex(/^[\w.-]+\/[\w.-]+$/),
  default_branch: z.string(),
  html_url: z.string().default(''),
  private: z.boolean().default(false),
})

export const refs = z.array(z.object({ ref: z.string(), object: target }))

export const tag = z.object({ object: target })

export const tree = z.object({
  truncated: z.boolean(),
  tree: z.array(z.object({ path: z.string(), mode: z.string(), sha: objectId, size: z.number().optional() })),
})

export const comparison = z.object({ status: z.string() })
