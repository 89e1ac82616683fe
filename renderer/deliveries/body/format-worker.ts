import { formatBody, type FormatRequest } from './format.ts';

onmessage = ({ data }: MessageEvent<FormatRequest>) => postMessage(formatBody(data));
