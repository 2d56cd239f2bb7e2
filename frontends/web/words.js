// Puts a report into the page. Whatever came from the input is set as text, never as markup.
'use strict';

function element(tag, className, ...children)
{
    const it = Object.assign(document.createElement(tag), {className});
    it.append(...children);
    return it;
}

// A refusal begins with its place, and may name more lines. Each becomes a button, if the text is in the
// editor.
function refusalParts(error, name, goToLine)
{
    const [, first, rest] =
        error.startsWith(`${name}:`) && /^:(\d+(?::\d+)?): (.*)$/s.exec(error.slice(name.length)) || [];
    if (!first || !goToLine) {
        return withActions(error);
    }
    const lineButton = (label, line) =>
        Object.assign(element('button', 'place', label), {onclick: () => goToLine(line)});
    const pieces = rest.split(/; line (\d+): /);
    if (pieces.length === 1) {
        return [lineButton(`${name}:${first}`, parseInt(first)), ': ', ...withActions(rest)];
    }
    const [last, ...advice] = pieces.pop().split(/\. (?=For )/);
    const pairs = [first, ...pieces, last];
    const rows = pairs.flatMap(
        (line, index) => index % 2 ? [] :
                                     element(
                                         'span', 'gap', lineButton(`line ${line}`, Number(line)), ' ',
                                         ...withActions(pairs[index + 1])));
    return [...rows, ...advice.map(it => element('span', 'gap advice', ...withActions(it)))];
}

const placeOf = finding => finding.line ? `line ${finding.line}` : `${(finding.time_ns / 1e9).toFixed(6)} s`;

function findingItem(finding, go)
{
    const place = element('button', 'place', placeOf(finding));
    place.title = 'Show this moment';
    place.onclick = go;
    const head = element(
        'div', 'head',
        element('b', 'severity', finding.cause ? `and so, ${finding.severity}` : finding.severity), ' ',
        place, ' ', element('span', 'rule', finding.rule));
    const times = finding.count > 1 ? ` (${finding.count} times)` : '';
    const item = element(
        'li', `${finding.severity} ${finding.cause ? 'effect' : ''}`, head,
        element('p', 'message', ...withActions(finding.message), times));
    if (!finding.cause) {
        item.append(element('p', 'hint', ...withActions(finding.hint)));
    }
    return item;
}

function verdictOf(report)
{
    const counts = ['error', 'warning', 'note'].map(
        word => [word, report.findings.filter(it => it.severity === word).length]);
    const listed =
        counts.filter(([, count]) => count).map(([word, count]) => `${count} ${word}${count > 1 ? 's' : ''}`);
    return `${report.passed ? 'Passed' : 'Failed'} on ${report.module}: ${
        listed.join(', ') || 'no findings'}`;
}

function uncheckedItems(report)
{
    const reasons = new Map();
    report.unchecked.forEach(
        it => reasons.set(it.reason, [...reasons.get(it.reason) ?? [], it.symbol ?? it.rule]));
    return [...reasons].map(([reason, rules]) => element('li', '', `${rules.join(', ')}: ${reason}`));
}
