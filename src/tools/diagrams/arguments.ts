// The arguments that say where files are.
import { z } from 'zod'
import { MAX_PATH_LENGTH } from '../../core/paths.js'
import { SOURCE_NAMES } from '../../core/product.js'

export const source = z
  .enum(SOURCE_NAMES, 'must be local, github or gitea')
  .optional()
  .describe('Default: local, the working files.')

export const repo_url = z
  .string()
  .max(MAX_PATH_LENGTH)
  .optional()
  .describe('Address of a GitHub or Gitea repository. Its host picks the source.')
