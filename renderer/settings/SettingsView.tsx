import './settings.css';
import { Page } from '../ui/Page.tsx';
import { AccountSection } from './AccountSection.tsx';
import { AppSection } from './AppSection.tsx';
import { DataSection } from './DataSection.tsx';
import { DoctorSection } from './DoctorSection.tsx';
import { NotificationsSection } from './NotificationsSection.tsx';
import { ScriptsSection } from './ScriptsSection.tsx';
import { TunnelSection } from './TunnelSection.tsx';

export function SettingsView() {
  return (
    <Page title="Settings" isNarrow>
      <AccountSection />
      <NotificationsSection />
      <TunnelSection />
      <DataSection />
      <ScriptsSection />
      <DoctorSection />
      <AppSection />
    </Page>
  );
}
