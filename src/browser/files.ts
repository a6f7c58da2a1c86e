// Files that the user picks or drops on the page.
import type { DroppedFile } from '../tools/playground/protocol.js';
import { find, on } from './dom.js';

const MAX_BYTES = 200 * 2 ** 20;

/** Unpacks it if it is gzipped. */
async function bytesOf(file: File): Promise<Uint8Array> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  let size = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, sink) {
      if ((size += chunk.length) > MAX_BYTES) sink.error(new Error());
      else sink.enqueue(chunk);
    },
  });
  const stream =
    first === 0x1f && second === 0x8b ? file.stream().pipeThrough(new DecompressionStream('gzip')) : file.stream();
  return new Uint8Array(await new Response(stream.pipeThrough(counter)).arrayBuffer());
}

/** Fails with a message for the user. */
export async function readFile(file: File): Promise<DroppedFile> {
  const bytes = await bytesOf(file).catch(() => {
    throw new Error(
      `cannot read ${file.name}: it is a folder, a damaged gzip file, or larger than ${MAX_BYTES / 2 ** 20} MB`,
    );
  });
  return { path: file.name, bytes };
}

export function onFiles(open: (files: readonly File[]) => void): void {
  const picker = find<HTMLInputElement>('#files');
  on('click', '#open', () => picker.click());
  on('change', '#files', () => {
    if (picker.files?.length) open([...picker.files]);
    picker.value = '';
  });
  const drag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    // The editor would paste a file's text, and the browser would leave the page for it.
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle('dropping', event.type === 'dragover');
    if (event.type === 'drop' && event.dataTransfer.files.length > 0) open([...event.dataTransfer.files]);
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const)
    document.addEventListener(type, drag, { capture: true });
}
