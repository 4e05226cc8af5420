import type { Resource as ListedResource } from '@modelcontextprotocol/server'
import type { Toolset } from '../core/product.js'
import { BLUE_FLOWCHART } from '../diagrams/style.js'

export interface Resource extends ListedResource {
  readonly toolset: Toolset
  readonly text: string
}

export const STYLE_URI = 'mermaid://styles/blue-flowchart'

/** Each is offered only with its toolset. None holds anything from a repository. */
export const RESOURCES: readonly Resource[] = [
  {
    toolset: 'diagrams',
    uri: STYLE_URI,
    name: 'blue-flowchart',
    description:
      'The opening lines of a dark blue flowchart, with the classes ui, agent, tool, external, artifact and note.',
    mimeType: 'text/plain',
    text: BLUE_FLOWCHART,
  },
]
