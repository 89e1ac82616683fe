import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const SETTINGS = ['user.name=Sample', 'user.email=sample@example.com', 'commit.gpgsign=false'].flatMap(
  (setting) => ['-c', setting],
);

export function gitRepository(folder: string, remotes: Record<string, string> = {}) {
  mkdirSync(folder, { recursive: true });
  const git = (...args: string[]) =>
    execFileSync('git', [...SETTINGS, ...args], { cwd: folder, encoding: 'utf8', stdio: 'pipe' }).trim();
  git('init', '--initial-branch=main');
  for (const [name, url] of Object.entries(remotes)) git('remote', 'add', name, url);
  return {
    folder,
    git,
    /** Returns the new commit's id. */
    commit(files: Record<string, string>) {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), content);
      }
      git('add', '--all');
      git('commit', '--message', 'Change');
      return git('rev-parse', 'HEAD');
    },
  };
}
