export const KIND_NAMES = {
  file: 'file',
  folder: 'folder',
  link: 'symbolic link',
  submodule: 'submodule',
  special: 'FIFO, socket or device',
}

export type EntryKind = keyof typeof KIND_NAMES
