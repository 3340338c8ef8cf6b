import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface
from user import PACKAGE, X, Y, memory_layer, pause


def test_unloading_in_the_middle_of_a_run_leaves_nothing_behind(user, disc_study):
    def bands():
        return [item for item in user.canvas.scene().items() if isinstance(item, QgsRubberBand)]

    before = len(bands())
    user.open(disc_study)
    user.look_at(X - 150, Y - 50, X + 150, Y + 200)
    user.draw([(X, Y + 50), (X + 50, Y + 50), (X, Y + 90)])
    user.settle()
    plan = user.document.layer(("plan",))
    user.click(user.dock.pages["plan"].draw_button)
    user.document.set(("grid", "cell_m"), 0.25)
    user.click(user.footer.run_button)
    pause(0.5)
    processes = [worker.child.process for worker in user.workspace.engine.workers.values()]

    assert qgis.utils.unloadPlugin(PACKAGE)
    pause(0.5)
    assert all(process.poll() is not None for process in processes)
    assert iface.mainWindow().findChild(QDockWidget, "CorridorRisk") is None
    assert QgsApplication.processingRegistry().providerById("corridorrisk") is None
    assert QgsApplication.taskManager().countActiveTasks() == 0
    assert len(bands()) <= before
    # None of these may call into the plugin that is gone.
    plan.commitChanges()
    QgsProject.instance().removeMapLayer(memory_layer("Point", []))

    assert qgis.utils.loadPlugin(PACKAGE) and qgis.utils.startPlugin(PACKAGE)
    user.dock.setUserVisible(True)
    pause(0.1)
    user.settle()
    assert user.document.file == disc_study
    assert user.workspace.assessment["verdict"] == "intolerable"
