export const PEOPLE = ['octocat', 'mona', 'hubot', 'priya-n', 'tomasz-k'];
export const OUTSIDER = 'lena-oss';
export const BOT = 'dependabot[bot]';
export const CHECKS = ['lint', 'test', 'build'];

export interface Project {
  name: string;
  description: string;
  private?: boolean;
  admin?: boolean;
  changes: string[];
  issues: string[];
  files: string[];
}

export const PROJECTS: Project[] = [
  {
    name: 'acme/web',
    description: 'The storefront and customer dashboard',
    changes: [
      'Fix login redirect',
      'Add dark mode to the billing page',
      'Keep the cart when a session expires',
      'Lazy-load product images below the fold',
      'Announce form errors to screen readers',
      'Show delivery estimates at checkout',
    ],
    issues: ['Checkout button overlaps the footer on iPad', 'Search forgets its filters after going back'],
    files: ['src/routes/login.tsx', 'src/cart/store.ts', 'src/styles/tokens.css'],
  },
  {
    name: 'acme/api',
    description: 'Orders, payments and inventory',
    private: true,
    changes: [
      'Retry failed payouts with backoff',
      'Paginate the orders endpoint by cursor',
      'Index invoices by customer and date',
      'Reject refunds above the captured amount',
      'Trace slow inventory queries',
    ],
    issues: ['Export times out above 50,000 orders', 'Rate-limit headers missing on 429'],
    files: ['internal/orders/list.go', 'internal/payouts/retry.go', 'migrations/0042_invoices.sql'],
  },
  {
    name: 'acme/mobile',
    description: 'The iOS and Android app',
    private: true,
    changes: [
      'Cache the catalogue for offline use',
      'Fix a crash when the camera is denied',
      'Open order links in the app',
    ],
    issues: ['Badge count stays after reading messages'],
    files: ['app/screens/Orders.tsx', 'app/storage/catalogue.ts'],
  },
  {
    name: 'acme/docs',
    description: 'Guides and the API reference',
    changes: [
      'Explain idempotency keys',
      'Rewrite the quick start for v3',
      'Mend broken links in the refund guide',
    ],
    issues: ['The Python sample uses a removed option'],
    files: ['docs/quick-start.md', 'docs/payments/refunds.md'],
  },
  {
    name: 'acme/infra',
    description: 'Terraform and deployment pipelines',
    private: true,
    admin: false,
    changes: [
      'Move staging to Postgres 17',
      'Alert on queue depth',
      'Expire preview environments after a week',
    ],
    issues: ['Nightly backup ran twice'],
    files: ['terraform/database.tf', 'alerts/queues.yml'],
  },
];

export const CHORES = ['Update the changelog', 'Correct a typo', 'Remove an unused flag', 'Tidy imports'];
export const BUMPS = ['Bump eslint from 9.38.0 to 9.39.1', 'Bump actions/checkout from 4 to 5'];
