'use strict';

// A phone has no pointer to show a title, so the words go under the picture.
function nameElement(event)
{
    if (event.target.matches('.glass button')) {
        event.target.closest('figure').querySelector('output').textContent = event.target.title;
    }
}

function addChild(parent, tag, properties)
{
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addSlider(screens)
{
    const figure = addChild(screens, 'figure', {className: 'slider'});
    const glass = addChild(figure, 'div', {className: 'glass'});
    for (const side of ['expected', 'actual']) {
        glass.append(screens.querySelector(`img[alt=${side}]`).cloneNode());
    }
    const input =
        addChild(glass, 'input', {type: 'range', step: 1, value: 50, title: 'Expected against actual'});
    const split = () => figure.style.setProperty('--split', `${input.value}%`);
    input.addEventListener('input', split);
    split();
    addChild(figure, 'figcaption', {textContent: 'Drag across: expected on the left, actual on the right'});
}

for (const kind of ['mouseover', 'focusin', 'click']) {
    document.addEventListener(kind, nameElement);
}
for (const picture of document.querySelectorAll('img[alt=expected]')) {
    addSlider(picture.closest('.screens'));
}
