export const pullKey = ({ repoId, number }: { repoId: string; number: number }) => `${repoId}#${number}`;
