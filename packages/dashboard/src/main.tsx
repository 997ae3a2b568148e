import { render } from 'preact';
import './styles/base.css';

render(<a href="api/stats">The figures, as JSON</a>, document.body);
