import { call } from '../state/bridge.ts';
import { attempt } from '../state/toasts.ts';
import { useQuery } from '../state/use-query.ts';
import { Button } from '../ui/Button.tsx';
import { Copyable } from '../ui/Copyable.tsx';
import { Section, Setting } from './parts.tsx';

export function ScriptsSection() {
  const server = useQuery('mcp', () => call('desktop.mcpServer')).data;
  return (
    <Section title="Scripts and agents">
      <div className="stack setting-block">
        <div>
          <p className="strong">MCP server</p>
          <p className="muted small">
            Paste this into a coding agent’s configuration to let it read deliveries and wait for CI.
            {server?.command === 'hooktray' && ' It needs the hooktray command, which is installed with npm.'}
          </p>
        </div>
        {server && (
          <Copyable
            label="the MCP configuration"
            text={JSON.stringify({ mcpServers: { hooktray: server } }, null, 2)}
          />
        )}
      </div>
      <Setting
        label="Local API key"
        hint="In the data folder. Scripts that hold a copy of the old one stop working."
      >
        <Button onClick={() => attempt(call('api.regenerateKey'), 'The key has been replaced')}>
          Regenerate
        </Button>
      </Setting>
    </Section>
  );
}
