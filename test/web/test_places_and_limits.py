"""Areas, limits and the questions about them on the console, in a rehearsed mission."""
from botohe_planner import Robot
from botohe_planner.control.site.edits import AreaEdit, Circle
from support.console import rehearsed
from support.flights import flying, progress, RING, wait
from support.missions import square
from support.places import in_trouble


def test_the_console_shows_areas_a_broken_limit_and_a_running_countdown(browser):
    with rehearsed(browser, world := in_trouble()) as page:
        page.shows('[data-key=ada]', 'broke dose limit')
        page.click('#alerts-panel', 'All seen')
        page.shows('#alerts-title', 'No new')
        for _ in range(2):
            wait(world, 3)
            spare = int(progress(world, 'bob').seconds_to_spare)
            page.shows('[data-key=bob]', f'may stand 0:{spare}')
            page.shows('#alerts .seen[data-code=must_set_off]', f'{spare} s')
        assert [len(page.all(f'#map .{kind}-area')) for kind in ('closed', 'hazard')] == [1, 1]
        assert {it.text for it in page.all('#map .area-name')} == {'spill', '<b>fire'}
        page.tap('a', 'b')
        assert 'In the area <b>fire: closed' in page.text('#place')


def test_an_order_that_costs_targets_or_breaks_a_limit_asks_first(browser):
    def lines(scope):
        page.has(f'{scope} .said')
        return page.values(f'{scope} .said', 'data-code', 'class')

    world = flying(square([Robot('ada', max_dose=5)]), {'ada': RING}, readings=False, search=None)
    wait(world, 2)
    world.controller.command('pause')
    wait(world, 2)
    with rehearsed(browser, world) as page:
        page.order('ada', 'Resume')  # It costs nothing, so there is no question.
        page.until(lambda: progress(world, 'ada').directive == 'fly')
        world.controller.command('pause')
        wait(world, 2)
        page.shows('#phase', 'paused')
        page.click('header', 'Resume all')
        page.shows('#sheet', 'Resume all?')
        world.controller.update_map(AreaEdit(Circle(10, 10, 4), dose_rate=9000, name='spill'))
        page.click('#sheet', 'Resume all')
        assert lines('#sheet') == [
            ('changed', 'said urgent'), ('gives_up_targets', 'said warning')]
        page.click('#sheet', 'Cancel')
        page.order('ada', 'Resume')
        assert lines('#sheet') == [('gives_up_targets', 'said warning')]
        assert progress(world, 'ada').directive == 'pause'
        page.confirm('Resume ada anyway')
        page.shows('[data-key=ada]', 'told to give up b')
        wait(world, 1)
        page.shows('[data-key=ada]', 'gave up b')
        page.has('#events [data-code=shortened_for_dose]')

        page.order('ada', 'Send to')
        page.tap('b')
        assert lines('#sheet')[0] == ('will_be_over_dose', 'said urgent')
        assert ('leaves_undone', 'said warning') in lines('#sheet')
        page.confirm('Send ada anyway')
        assert lines('#answer.bad')[0] == ('will_be_over_dose', 'said urgent')
        red, green, blue = page.browser.execute_script(
            'return getComputedStyle(document.querySelector("#answer .said")).color'
            '.match(/\\d+/g).map(Number)')
        assert red > 2 * max(green, blue)
