/** The functions of Node that the runtime calls, or that those call in turn. To look at others could load them. */

const withEnding = (names: string, ending = ''): string[] => names.split(' ').map((name) => name + ending);

export const FS: string[] = withEnding(
  'exists open close read readFile readdir write writeFile stat fstat lstat fsync ftruncate rename mkdir rm rmdir unlink utimes realpath',
  'Sync',
);
export const PATH: string[] = withEnding('join resolve dirname isAbsolute normalize toNamespacedPath');
export const BUFFER: string[] = withEnding(
  'alloc allocUnsafe allocUnsafeSlow from byteLength compare concat isBuffer isEncoding',
);
export const BUFFER_METHODS: string[] = [
  ...withEnding('copy equals fill indexOf subarray slice toString write utf8Write utf8Slice latin1Write latin1Slice'),
  ...withEnding('readDouble readUInt readUInt16 readUInt32 writeDouble writeUInt writeUInt16 writeUInt32', 'LE'),
];
