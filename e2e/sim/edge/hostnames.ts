import { randomInt } from 'node:crypto';

const WORDS =
  `amber anchor basket bridge cabinet canyon cedar circuit copper cotton delta engine fabric falcon
  garden glacier harbor island jacket kernel lantern marble meadow needle orbit pencil quartz ribbon river
  saddle signal timber tunnel valley velvet walnut willow winter yellow zephyr`.split(/\s+/);

export function quickHostname() {
  return `${Array.from({ length: 4 }, () => WORDS[randomInt(WORDS.length)]).join('-')}.trycloudflare.com`;
}
